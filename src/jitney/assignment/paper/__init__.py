"""The experiments of Li and Dong (2022), rerun and drawn."""
