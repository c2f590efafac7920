"""A roster for people: pages, pictures, workbooks and lists."""
