-- Whether the secret is sealed with the key that the demo generated. The start settles a null.
alter table two_factors add has_demo_key boolean;
