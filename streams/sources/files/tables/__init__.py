"""Tables of readings. `plan` works out what the columns mean, and `table` reads the rows by that."""
