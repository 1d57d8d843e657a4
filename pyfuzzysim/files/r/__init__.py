"""R's files and objects, with no R."""
