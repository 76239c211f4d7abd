"""Text, HTML, LaTeX and plots. No number depends on this package."""
