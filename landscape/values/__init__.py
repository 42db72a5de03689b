"""What `value=` can be: the feasibility functions whose landscapes are measured."""
