"""Tables, figures and the document, drawn from parquet alone."""
