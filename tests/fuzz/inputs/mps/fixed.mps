NAME
ROWS
 N  THE COST
 G  A ROW
COLUMNS
    A COLUMN  THE COST  1              A ROW     2
RHS
              A ROW     3
ENDATA
