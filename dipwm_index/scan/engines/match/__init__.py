"""The searches of `match`: what makes a hit, and the sieves that find the ends of hits."""
