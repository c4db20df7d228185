* How many chairs and tables to make from 40 boards in 60 hours.
NAME          WORKSHOP
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  BOARDS
 L  HOURS
COLUMNS
    CHAIRS    PROFIT              20   BOARDS               1
    CHAIRS    HOURS                3
    TABLES    PROFIT              30   BOARDS               2
    TABLES    HOURS                2
RHS
    RHS       BOARDS              40   HOURS               60
ENDATA
