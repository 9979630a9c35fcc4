# The entry point of the dev container. It runs the command as whoever owns the mounted checkout,
# so that what it writes there is theirs.
set -eu
uid=$(stat -c %u .)
gid=$(stat -c %g .)

# Docker makes volumes, and the checkout's folder below one, as root.
chown "$uid:$gid" node_modules /checkout/node_modules /data /home/node
# Postgres and git want a name for the user.
sed -i "s/^node:x:[0-9]*:[0-9]*:/node:x:$uid:$gid:/" /etc/passwd

HOME=/home/node exec setpriv --reuid "$uid" --regid "$gid" --clear-groups "$@"
