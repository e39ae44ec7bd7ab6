"""The options that settle how a file is read."""

from rdt.domain.choices import FRACTIONS, ROWS_ARE
from rdt.domain.inputs.input import Input, bundle
from rdt.domain.inputs.products import GOAL
from rdt.domain.inputs.records import SINGLE

SHEET = bundle(
    Input("sheet", "Sheet", "NAME", "The sheet of a workbook, by its name or number."),
    Input(
        "encoding",
        "Encoding",
        "NAME",
        "The file's encoding, such as cp1250, where rdt's guess is wrong.",
        hint="Such as cp1250",
    ),
    Input(
        "decimal",
        "Decimal mark",
        "point|comma",
        "The decimal mark, where the file's numbers do not tell.",
        choices=("point", "comma"),
    ),
    Input(
        "delimiter",
        "Delimiter",
        "MARK",
        "What parts the cells, such as ; or tab, where rdt's guess is wrong.",
        hint="Such as ; or tab",
    ),
    Input(
        "skip_lines",
        "Lines to leave out",
        "LINES",
        "Lines to leave out, such as 7, 1-4 or 12-. Repeat it.",
        hint="Such as 7, 1-4 or 12- on each line",
        repeats=True,
    ),
    Input(
        "where",
        "Take only these rows",
        "COLUMN=VALUE",
        "Take only the rows that have this value. Repeat it.",
        repeats=True,
    ),
)

FILE = bundle(
    Input(
        "time_column",
        "Time column",
        "NAME",
        "The column of the time on test, by its heading or its number.",
    ),
    Input(
        "status_column",
        "Status column",
        "NAME",
        "The column of the status.",
    ),
    Input(
        "count_column",
        "Count column",
        "NAME",
        "The column of the count of units.",
    ),
    Input(
        "serial_column",
        "Serial column",
        "NAME",
        "The column of the serial number.",
    ),
    Input(
        "date_column",
        "Date column",
        "NAME",
        "The column of the date.",
    ),
    Input(
        "value_column",
        "Value column",
        "NAME",
        "The column of the measured value.",
    ),
    Input(
        "mode_column",
        "Mode column",
        "NAME",
        "The column of the failure mode.",
    ),
    Input(
        "lot_column",
        "Lot column",
        "NAME",
        "The column of the lot.",
    ),
    Input(
        "last_good_column",
        "Last-good column",
        "NAME",
        "The column of the last-good time.",
    ),
    Input(
        "from_column",
        "Column of the start",
        "NAME",
        "The column of the date, or the meter's reading, at which each unit started.",
        hint="A date, or a meter's reading",
    ),
    Input(
        "to_column",
        "Column of the end",
        "NAME",
        "That at which it ended. The time on test is the difference.",
        hint="The time on test is the difference",
    ),
    Input(
        "failure_time_column",
        "Failure-time column",
        "NAME",
        "A column that has a time only for the units that failed.",
    ),
    Input(
        "failed_count_column",
        "Failed-count column",
        "NAME",
        "The column that counts the failures among each row's units.",
    ),
    Input(
        "failed_if",
        "Other columns that tell of a failure",
        "COLUMN[=VALUE]",
        "A column whose cell makes a failure of its row. Repeat it.",
        repeats=True,
    ),
    Input(
        "ignore_columns",
        "Columns to ignore",
        "NAME",
        "A column to keep but not use. Repeat it.",
        hint="One on each line",
        flag="--ignore-column",
        repeats=True,
    ),
    Input(
        "failed_codes",
        "Codes for failed",
        "CODE",
        "The value that marks a failure. Repeat it.",
        hint="One on each line",
        flag="--failed-code",
        repeats=True,
    ),
    Input(
        "survived_codes",
        "Codes for survived",
        "CODE",
        "One that marks a survivor, where there are several. Repeat it.",
        hint="One on each line",
        flag="--survived-code",
        repeats=True,
    ),
    Input(
        "left_codes",
        "Codes for failed before the time",
        "CODE",
        "One that marks a failure at some time before the one given. Repeat it.",
        hint="One on each line",
        flag="--left-code",
        repeats=True,
    ),
    Input(
        "fraction",
        "What 1/77 counts",
        "WORDS",
        "What a result such as 1/77 counts, such as failed/tested or passed/tested.",
        choices=FRACTIONS,
    ),
    Input(
        "rows_are",
        "Rows at several times are",
        "units|readings|running-totals",
        "Whether rows at several times are other units, or the same.",
        hint="Other units, or the same ones read again",
        choices=ROWS_ARE,
    ),
    SINGLE["status"].worded("WORD", "The status of every row, where no column gives it."),
    Input(
        "time_unit",
        "Unit of the times",
        "WORD",
        "The unit of the file's times, where its heading does not give it, or h:mm.",
    ),
    Input(
        "date_order",
        "Order in dates",
        "dmy|mdy|ymd|excel",
        "The order in a date, where the file does not tell, or Excel's day numbers.",
        choices=("dmy", "mdy", "ymd", "excel"),
    ),
    *SHEET.values(),
)

FILE_OF_VALUES = bundle(
    *(FILE[f"{role}_column"] for role in ("value", "lot", "serial", "count", "status")),
    *(FILE[name] for name in ("ignore_columns", "failed_codes", "survived_codes")),
    *SHEET.values(),
)
REQUIREMENT_SHEET = bundle(
    SINGLE["product"].worded("KEY", "The product of every row that names none."),
    GOAL["life"].worded("TIME", "The life of every row that has a reliability and no life."),
    Input("add_product", "Add the product if it is new", "", "Add any product that is new, with no model of its own."),
    Input(
        "map_columns",
        "Columns of the fields",
        "FIELD=NAME",
        "The column of a field, such as 'key=Item No.'. Repeat it.",
        flag="--map-column",
        repeats=True,
    ),
    FILE["ignore_columns"].worded("NAME", "A column not to use. Repeat it."),
    *SHEET.values(),
)

SAVED_LAYOUT = bundle(
    Input("layout", "Saved layout", "NAME", "Read it by this saved layout.", hint="The name of one to read it by"),
    Input(
        "save_layout",
        "Save its layout as",
        "NAME",
        "Save its layout under this name, for the next file.",
        hint="A name, for the lab's next file",
    ),
)

SHARED_OUT = bundle(
    Input(
        "requirement_column",
        "Requirement column",
        "NAME",
        "The column that names each row's requirement, where the sheet's name does not.",
    ),
    Input(
        "skip_sheets",
        "Sheets that hold no results",
        "NAME",
        "A sheet that holds no results. Repeat it.",
        hint="One on each line",
        flag="--skip-sheet",
        repeats=True,
    ),
    *(each for each in FILE.values() if each.name not in ("sheet", "where")),
)
DRY_RUN = bundle(
    Input("dry_run", "Dry run", "", "Show what it would do, and store nothing."),
)
