alter table two_factors drop has_demo_key;
