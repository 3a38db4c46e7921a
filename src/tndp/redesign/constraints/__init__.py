"""What a design must keep: a class for each budget, guard and standard."""
