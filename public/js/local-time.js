// The server knows no time zone, so it writes UTC.
const format = new Intl.DateTimeFormat(document.documentElement.lang, {
  dateStyle: 'medium',
  timeStyle: 'short',
});
for (const time of document.querySelectorAll('time[data-time]')) {
  time.textContent = format.format(new Date(time.dateTime));
}
