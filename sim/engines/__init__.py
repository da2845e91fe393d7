"""Two engines that give the same outcome: `simpy`, to read and extend, and `fast`, compiled."""
