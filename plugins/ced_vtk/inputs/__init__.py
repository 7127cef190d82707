"""From paths to diagram series: indexes, file series, tables and data set files."""
