NAME free
OBJSENSE MAX
OBJNAME gain
ROWS
 N spare
 N gain
 L a
 G b
 E c
COLUMNS
 M 'MARKER' 'INTORG'
 x gain 3 a 2
 x b 1
 y gain 1.5D1 c -1
 M 'MARKER' 'INTEND'
 z a 1e-3 c 1
 s gain 2 spare 1
 w b 4
RHS
 R a 9 gain -4
 R c 1
 other b 2
RANGES
 a 3 c -2
BOUNDS
 UP B y -2
 LO B z -1e30
 SC B s 5
 BV B x
 FR B w
 FX other w 1
ENDATA
