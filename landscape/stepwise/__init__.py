"""Problems given as an initial state and one step function, and the code compiled around that function."""
