\* A block
comment *\
Maximize
 gain: 3 x[1,-2] + 2.5e1 y - z + 4 \ to the end of the line
Subject To
 a: x[1,-2] + y + y <= 4
 -5 <= y - z + 1 <= 10
 b: 2s + end >= -inf
 z == 1
Bounds
 -1 <= z <= 1e20
 y free
 s <= 8
General
 z
Binary
 x[1,-2]
Semi-continuous
 s
End
