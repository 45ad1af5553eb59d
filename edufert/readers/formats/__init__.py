"""From the bytes of a file to grids of text. `decode` tells the kind of file by its contents."""
