"""The words that people use for one thing, between commas. Letter case, spaces and punctuation do not count."""

NOBODY = "-"  # an empty list, where a blank cell would mean all
TICKS = "x, yes, y, true, 1, ✓, ✔, ✅, ●"
HOLIDAY = "holiday, holidays, public holiday, public holidays, bank holiday, bank holidays"
UNAVAILABLE = "unavailability, unavailable, not available, cannot work, can't work, busy"
PRIORITY_WORDS = {
    "must": "hard, always, required, mandatory, essential",
    "high": "important",
    "normal": "medium, usual",
    "low": "minor",
    "off": "ignore, never mind",
}
ALL = "all, any, everything, everyone, anyone, *"
YES = "x, yes, y, true, 1, ✓, ✔, ✅, ●, ok, on, nearest"
NO = "no, n, false, 0, -, ✗, ✘, off"
BLANK = "-, --, –, —, n/a, na, none, no"
DAY_OFF = f"off, day off, rest, rest day, free, x, o, rdo, 0, {UNAVAILABLE}"
LEAVE = (
    "holiday, holidays, hol, hols, leave, annual leave, on leave, al, vacation, vac, pto, sick, sickness, sick leave, "
    "off sick, ill, maternity, maternity leave, paternity, parental leave, bank holiday, absent"
)
AVAILABLE = "available, availability, can work, all day, any, any time"
APPROVED = "approved, accepted, granted, confirmed, booked, agreed, taken, published, scheduled, planned, active"
PENDING = "pending, requested, submitted, open, waiting, awaiting approval, provisional, tentative, draft, tbc"
REJECTED = "rejected, declined, denied, refused, not approved, cancelled, canceled, withdrawn, deleted, void"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_SETS = {
    "daily, every day, all, all days": range(7),
    "weekdays, workdays": range(5),
    "weekend, weekends": range(5, 7),
}
