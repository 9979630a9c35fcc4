alter table outbox drop html, drop attachments;
drop table import_chunks, import_runs, record_history, record_serials;
