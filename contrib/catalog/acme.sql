CREATE TABLE products (sku TEXT PRIMARY KEY, title TEXT, aisle TEXT, cents INTEGER, units INTEGER);
INSERT INTO products VALUES
    ('kettle', 'Steel kettle, 1.7 l', 'Pots & pans', 2499, 12),
    ('pan', 'Cast-iron pan, 28 cm', 'Pots & pans', 3950, 4),
    ('lamp', 'Desk lamp', 'Lamps', 1899, 0);
