"""The public holidays of a country."""

from datetime import date

from sspjax._errors import InputError, suggestion


def holidays_of(country: str, first: date, last: date) -> set[date]:
    """`country` is a code such as "NL", with a region as in "DE-BY", or a name in English."""
    import holidays

    code, _, region = (own.strip() for own in country.partition("-"))
    code = code.upper() if len(code) <= 3 else code.title().replace(" ", "")
    try:
        return set(holidays.country_holidays(code, region.upper() or None, range(first.year, last.year + 1)))
    except (NotImplementedError, TypeError):
        known = holidays.list_supported_countries()
        hint = f"; its regions are {', '.join(known[code])}" if code in known else suggestion(code, known)
        raise InputError(
            f"unknown country or region {country!r:.40}{hint or '; give a code such as NL or DE-BY'}"
        ) from None
