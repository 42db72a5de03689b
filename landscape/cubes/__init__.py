"""Results as labelled Datasets: assembling, storing, combining and summarising them."""
