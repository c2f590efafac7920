"""Change a roster or its rules by hand, and see at once what that breaks and costs."""
