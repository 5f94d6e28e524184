\ Warehouses are opened and sized now. Goods are shipped once the demand is known.
Minimize
 cost: 900 open_Lyon + 700 open_Metz + 6 size_Lyon + 8 size_Metz
  + 4 ship_Lyon_Nice + 5 ship_Lyon_Paris + 9 ship_Lyon_Lille
  + 11 ship_Metz_Nice + 3 ship_Metz_Paris + 3 ship_Metz_Lille
Subject To
 built_Lyon: size_Lyon - 600 open_Lyon <= 0
 built_Metz: size_Metz - 600 open_Metz <= 0
 stock_Lyon: ship_Lyon_Nice + ship_Lyon_Paris + ship_Lyon_Lille - size_Lyon <= 0
 stock_Metz: ship_Metz_Nice + ship_Metz_Paris + ship_Metz_Lille - size_Metz <= 0
 demand_Nice: ship_Lyon_Nice + ship_Metz_Nice >= 200
 demand_Paris: ship_Lyon_Paris + ship_Metz_Paris >= 260
 demand_Lille: ship_Lyon_Lille + ship_Metz_Lille >= 150
Binary
 open_Lyon open_Metz
End
