-- An IANA name. Null follows the owner of the records, or else the browser.
alter table users add time_zone text;
