import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

/** A real SMTP server on loopback. `onMail` gets each message, decoded, and may delay or refuse it. */
export async function startSmtp(onMail, port = 0, options = {}) {
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS', 'AUTH'],
    disableReverseLookup: true,
    ...options,
    async onData(stream, { envelope, hostNameAppearsAs: ehlo }, done) {
      const [head, ...body] = (await text(stream)).split('\r\n\r\n');
      const encoded = body.join('\n\n');
      const bytes = /encoding: base64/i.test(head)
        ? Buffer.from(encoded, 'base64')
        : Buffer.from(
            encoded
              .replace(/=\r\n/g, '')
              .replace(/=([0-9A-F]{2})/g, (_, hex) => String.fromCharCode(`0x${hex}`)),
            'latin1',
          );
      const [link, token] = /^http\S+token=(\S+)|(?<=<)http[^>\s]+/m.exec(bytes) ?? [];
      const to = envelope.rcptTo.map(({ address }) => address).join();
      Promise.try(onMail, { to, ehlo, head, text: String(bytes), link, token }).then(
        () => done(),
        done,
      );
    },
  });
  // A sender that is killed resets its connection.
  server.on('error', () => {});
  await once(server.listen(port, '127.0.0.1').unref(), 'listening');
  return `smtp://127.0.0.1:${server.server.address().port}`;
}
