\ Trays to bake in a morning, and whether to send the van to the market.
Maximize
 profit: 30 bread + 45 cakes + 38 pies - 60 van
Subject To
 oven: 2 bread + 3 cakes + 3 pies <= 36
 flour: 5 bread + 2 cakes + 3 pies <= 60
 shelves: bread + cakes + pies - 6 van <= 10
Bounds
 bread <= 12
 cakes <= 6
 pies <= 8
General
 bread cakes pies
Binary
 van
End
