"""Each option once: the command line, the JSON API and the forms all read these declarations."""
