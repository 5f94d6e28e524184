#!/bin/sh
# Stands in for the program that it is linked as, and records the call. PATH is the one folder of links.
call="${0##*/} $*"
echo "$call" >>"$PATH/calls"
case "$call" in
  $FAILING) exit 1 ;;
  "id -u") echo "$USER_ID" ;;
  dpkg-query*) echo installed ;;
  "cargo metadata"*) echo "{\"target_directory\": \"$PATH\"}" ;;
  cargo*) test -z "$CARGO_PKG_NAME" ;;
esac
