"""Names of days and months, in English whatever the computer's language, like every other word we show."""

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
FULL_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in FULL_MONTHS)
WEEKS_A_YEAR = 365 / 7
