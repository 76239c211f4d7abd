"""Panel threshold models: Hansen (1999), static, and Ramirez-Rondan (2015), dynamic."""
