"""`tndp serve`: an editor of lines in the browser, and the local server behind it."""
