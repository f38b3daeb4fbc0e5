"""The books of a census: who was there, who left and who came, in the plots that were visited in both years."""

import numpy as np
import pandas as pd

from vitalaxes.records.table import Records


def yearly_balance(records: Records) -> pd.DataFrame:
    """there - died - not found + recruited + entered otherwise = there next year."""
    assert records.ledger is not None
    ledger, year = records.ledger, records.numbers(records.year_column).astype(int)
    paired, died = records.numbers("next_census") == 1, records.numbers("survived") == 0
    there, there_next = ledger["there"].to_numpy(), ledger["there_next"].to_numpy()
    columns = {"there": there, "died": there & died, "not found": there & ~died & ~there_next}
    columns["recruited"] = records.numbers("recruit") == 1
    books = pd.DataFrame(columns)[paired].groupby(year[paired]).sum()
    # Yearly records have next year's individuals in rows of their own.
    arrivals = (
        year[ledger["census_before"].to_numpy()] - records.step
        if "census_before" in ledger
        else year[there_next & paired]
    )
    following = pd.Series(np.ones(len(arrivals), dtype=int)).groupby(arrivals).sum().reindex(books.index, fill_value=0)
    accounted = books["there"] - books["died"] - books["not found"] + books["recruited"]
    return books.assign(**{"entered otherwise": following - accounted, "next year": following}).rename_axis("year")
