"""Works out formulas and totals on a table's rows."""
