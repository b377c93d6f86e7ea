CREATE TABLE articles (code text PRIMARY KEY, label text, department text, amount numeric(8, 2),
                       iso char(3));
CREATE TABLE warehouse (article text PRIMARY KEY REFERENCES articles, boxes integer);
CREATE VIEW for_sale AS SELECT * FROM articles JOIN warehouse ON article = code;
INSERT INTO articles VALUES
    ('kettle', 'KETTLE STEEL 1.7L', 'HOME/KITCHEN', 26.90, 'EUR'),
    ('lamp', 'LAMP DESK', 'HOME/LIGHT', 21.00, 'EUR'),
    ('toaster', 'Toaster, two slots', 'HOME/KITCHEN', 32.50, 'EUR');
INSERT INTO warehouse VALUES ('kettle', 5), ('lamp', 2), ('toaster', 1);
