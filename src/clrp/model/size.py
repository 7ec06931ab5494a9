"""The largest networks that clrp takes."""

from clrp.model.errors import InputError

MAX_CUSTOMERS = 250_000
MAX_DEPOTS = 10_000
MAX_DAYS = 2_000
MAX_ORDERS = 2_000_000
MAX_TABLE_CUSTOMERS = 20_000
MAX_TABLE_DEPOTS = 2_000


def check_size(customers: int, depots: int) -> None:
    for count, kind, limit in (customers, "customer", MAX_CUSTOMERS), (depots, "depot", MAX_DEPOTS):
        if count < 1:
            raise InputError(f"an instance needs at least one {kind}")
        if count > limit:
            raise InputError(f"{count:,} {kind}s are more than the limit of {limit:,}")


def check_days(days: int, orders: int) -> None:
    for count, kind, limit in (days, "day", MAX_DAYS), (orders, "order", MAX_ORDERS):
        if count > limit:
            raise InputError(f"{count:,} {kind}s are more than the limit of {limit:,}")


def check_table_size(customers: int, depots: int, bytes_per_cost: int) -> None:
    """Before a table of the costs between all sites is made."""
    for count, kind, limit in (
        (customers, "customer", MAX_TABLE_CUSTOMERS),
        (depots, "depot", MAX_TABLE_DEPOTS),
    ):
        if count > limit:
            raise InputError(
                f"{count:,} {kind}s are more than the limit of {limit:,} for a distance table and "
                "for the paper's presets and filters; hgamp-plus takes more from coordinates"
            )
    if (megabytes := bytes_per_cost * (customers + depots) ** 2 // 10**6) > 100:
        import psutil

        if megabytes > (free := psutil.virtual_memory().available // 10**6):
            raise InputError(
                f"the costs between {customers + depots:,} sites need {megabytes:,} MB of memory, "
                f"and {free:,} MB are free"
            )
