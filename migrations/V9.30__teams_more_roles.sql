-- Features add roles. An app that removed this feature may have dropped its tables.
alter table if exists team_roles drop constraint team_roles_role_check;
alter table if exists team_invitations drop constraint team_invitations_role_check;
