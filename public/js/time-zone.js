// Tells the server this browser's zone, for a user who has chosen none.
const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
const cookie = `time_zone=${encodeURIComponent(timeZone)}`;
const isSet = () => document.cookie.split('; ').includes(cookie);

// The app may live below a path, and this script one folder below that.
const path = new URL('..', import.meta.url).pathname.replace(/(?<=.)\/$/, '');

if (!isSet()) {
  // biome-ignore lint/suspicious/noDocumentCookie: cookieStore needs HTTPS
  document.cookie = `${cookie}; path=${path}; max-age=31536000; samesite=lax`;
  const { guessedZone = timeZone } = document.documentElement.dataset;
  if (guessedZone !== timeZone && isSet()) location.reload();
}
