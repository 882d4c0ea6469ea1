"""FASTQ to BAM, by cutadapt, minibwa and samtools."""
