alter table if exists team_roles add check (role in ('owner', 'editor', 'viewer'));
alter table if exists team_invitations add check (role in ('owner', 'editor', 'viewer'));
