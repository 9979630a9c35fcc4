import pg from 'pg';

type Statement = string | pg.QueryConfig;
type Callback = (error: unknown, result?: pg.QueryResult) => void;

/**
 * Behind a pooler, each transaction may run in another session, and what is left in a session
 * reaches other clients. A pooler gives itself away by making up the process id of its greeting.
 */
export async function isPooled(client: pg.ClientBase): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
  return !('processID' in client && client.processID === rows[0]?.pid);
}

/** Begins each of the client's transactions with these `set local` commands, and gives a lone statement one. */
export function setInEachTransaction(client: pg.ClientBase, commands: string): void {
  const send = client.query.bind(client);
  const begin = `begin; ${commands}`;

  async function run(statement: Statement, values?: unknown[]): Promise<pg.QueryResult> {
    if (client.getTransactionStatus() !== 'I') return send(statement, values);
    await send(begin);
    const result = await send(statement, values).catch(async (error: unknown) => {
      // After any other error the connection is silent or lost, and the pool drops it.
      if (error instanceof pg.DatabaseError) await send('rollback');
      throw error;
    });
    if (!/^(BEGIN|START)$/.test(result.command)) await send('commit');
    return result;
  }

  // The pool passes a callback, and Prisma takes the promise.
  const query = (statement: Statement, values?: unknown[], done?: Callback) =>
    done
      ? run(statement, values).then((result) => done(null, result), done)
      : run(statement, values);
  Object.assign(client, { query });
}
