alter table outbox drop html, drop attachments;
drop table import_chunks, import_runs, record_history, record_serials;

do $$
begin
  execute replace(pg_get_functiondef('track_tags'::regproc),
    'from new_rows where owner_id in (select id from owners);', 'from new_rows;');
end $$;
