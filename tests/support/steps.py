"""Our own SQL, by what it builds, wherever its file lies."""

from functools import cache

from vintagelab.warehouse.build.graph import order_steps
from vintagelab.warehouse.sql_files import find_sql_files


@cache
def our_steps():
    return {step.name: step for step in order_steps(find_sql_files())}


def sql_of(name):
    return our_steps()[name].sql
