\ A week's batches of three products. A second machine adds 20 hours, at its cost per week.
Maximize
 profit: 50 chairs + 80 tables + 65 shelves - 260 buy_machine
Subject To
 hours: 2 chairs + 4 tables + 3 shelves - 20 buy_machine <= 40
 wood: 3 chairs + 5 tables + 2 shelves <= 70
Bounds
 chairs <= 12
 tables <= 8
 shelves <= 10
General
 chairs tables shelves
Binary
 buy_machine
End
