"""One module per suite: `jobs(settings)` plans its runs and `report(results)` sums them up."""
