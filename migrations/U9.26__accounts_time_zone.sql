alter table users drop time_zone;
