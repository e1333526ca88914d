"""The most that floorcycle reads. Past these a file is refused at once, before it can exhaust the machine."""

import datetime as dt

MEGABYTE = 1_000_000

SETTINGS_BYTES = 1 * MEGABYTE
FILE_BYTES = 10 * MEGABYTE  # one table: .csv, .xlsx or .json
UNPACKED_BYTES = 30 * MEGABYTE  # one workbook, unzipped
IMPORT_BYTES = 200 * MEGABYTE  # one .xer or .xml export
PROJECT_XML_BYTES = 50 * MEGABYTE  # one .xml file in the inbox
PROJECT_XML_ELEMENTS = 2_000_000  # 50 MB of our own export have some 1,800,000
INBOX_BYTES = 100 * MEGABYTE
REPORTS = 100_000  # in the inbox
ROWS = 50_000  # of one table
COLUMNS = 1_000
CELLS = 2_000_000
CELL_CHARACTERS = 32_767  # as in Excel
ID_CHARACTERS = 200

FLOORS = 1_000
OPEN_FLOORS = 100  # of one zone, and the floors that a link may reach
SUPPLIERS = 200
MILESTONES = 1_000
SPECIAL_ROWS = 1_000_000  # of one zone: the floors of every row that lists some
ACTIVITIES = 10_000  # of one zone
LINKS = 100_000  # of one zone
RESOURCES = 500  # of one zone
RESOURCE_DAYS = 5_000_000  # of one zone: each duration in steps, once for every resource that it uses
TOWER_ACTIVITIES = 1_000_000  # floors x the activities of all zones

STEPS_PER_DAY = 24
DAYS = 10_000  # a cycle, duration, lag, notice or transit
TOWER_DAYS = 100_000  # the cycle_days of all floors, in any zone
CLOSURE_DAYS = 366  # a range of holidays
REPORT_DAYS = 3_650
# With TOWER_DAYS this keeps every date before the year 9999, even on a week of one working day.
TOTAL_DELAY_DAYS = 200_000
FIRST_DATE = dt.date(1970, 1, 1)
LAST_DATE = dt.date(2199, 12, 31)

CREW = 100_000  # a need, size or max
MONEY = 10**10
MONEY_DECIMALS = 6
WEIGHT = 1_000
QUANTITY = 10**6  # types, pieces or cubic metres in one row
