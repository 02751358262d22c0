"""Takes lists, arrays and data frames in as columns, and gives results back as them."""
