NAME          fixed
* Names may hold spaces.
ROWS
 N  cost
 G  row one
COLUMNS
    my x      cost               1.0   row one            2.0
    y         row one            1.0
RHS
    rhs       row one            2.0
BOUNDS
 UI bound     my x               4.0
 MI bound     y
 PL bound     y
 LI bound     my x               1.0
ENDATA
