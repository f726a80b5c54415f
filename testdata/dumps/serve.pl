# Serves the files of a folder over HTTP on loopback, and prints its port and each path asked for.
use strict;
use warnings;
use IO::Socket::INET;

my ($folder) = @ARGV;
my $server = IO::Socket::INET->new(LocalAddr => '127.0.0.1', Listen => 5) or die "listen: $!";
$| = 1;
print 'port ', $server->sockport, "\n";

while (my $client = $server->accept) {
	my ($path) = do { local $/ = "\r\n\r\n"; <$client> // '' } =~ m{^GET (/buildid/\w+/\w+) } or next;
	print "$path\n";
	my $found = open my $file, '<:raw', "$folder$path";
	my $body = $found ? do { local $/; <$file> } : '';
	print $client 'HTTP/1.0 ', $found ? '200 OK' : '404 Not Found', "\r\n",
		'Content-Length: ', length $body, "\r\n\r\n", $body;
}
