"""Tables as a paper prints them, and a whole report in four formats."""
