\ How many chairs and tables to make from 40 boards in 60 hours.
Maximize
  PROFIT: 20 CHAIRS + 30 TABLES
Subject To
  BOARDS: CHAIRS + 2 TABLES <= 40
  HOURS: 3 CHAIRS + 2 TABLES <= 60
End
