# Each student in turn takes every course that still fits, best first.
use strict;
use warnings;
use JSON::PP;

$| = 1;    # xcheck waits for each answer, so do not buffer it
while (my $line = <STDIN>) {
    my $instance = decode_json($line);
    my %seats = map { $_->{id} => $_->{seats} } @{ $instance->{courses} };
    my (%clash, %bundles);
    $clash{ $_->[0] }{ $_->[1] } = $clash{ $_->[1] }{ $_->[0] } = 1 for @{ $instance->{conflicts} };
    for my $student (@{ $instance->{students} }) {
        my ($worth, @held) = $student->{utilities};
        for my $course (sort { $worth->{$b} <=> $worth->{$a} or $a cmp $b } keys %seats) {
            next if @held >= $student->{cap} or $seats{$course} == 0;
            next if grep { $_ eq $course } @{ $student->{forbidden} };
            next if grep { $clash{$course}{$_} } @held;
            push @held, $course;
            $seats{$course}--;
        }
        $bundles{ $student->{id} } = \@held;
    }
    print encode_json(\%bundles), "\n";
}
