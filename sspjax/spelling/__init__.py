"""How people write text, numbers, dates, times and names. It knows no table and no rule."""
