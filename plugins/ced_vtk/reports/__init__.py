"""What an analysis found, as sentences, tables and figures, and as one HTML page."""
